def units(cap):
    return 50
