"""From bytes to rows: unpack, decode, detect the dialect, and parse."""
