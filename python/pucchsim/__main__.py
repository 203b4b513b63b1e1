"""`python -m pucchsim`, and pip's `pucchsim`: the process becomes the program."""
import importlib.util
import os
import signal
import sys

from pucchsim._installation import PREFIX


def main() -> int:
    program = PREFIX / "pucchsim" if (PREFIX / "pucchsim").is_file() else PREFIX / "bin/pucchsim"  # built, or installed
    if importlib.util.find_spec("matplotlib"):
        os.environ.setdefault("PUCCHSIM_PYTHON", sys.executable)
    for number in (signal.SIGPIPE, signal.SIGXFSZ):  # Python ignores these, which the program would inherit
        signal.signal(number, signal.SIG_DFL)
    try:
        os.execv(program, ["pucchsim", *sys.argv[1:]])
    except OSError as error:
        print(f"error: cannot start {program}: {error.strerror}", file=sys.stderr)
        return 3


if __name__ == "__main__":
    sys.exit(main())
