from drsub_cli import rule


def body(lower, upper, cap, rng, *, digits=1):
    return int(cap * 10**-digits)


compiled, plain = rule(body, compiled=True), rule(body)
