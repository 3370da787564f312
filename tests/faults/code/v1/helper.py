def units(cap):
    return 1
