"""`python -m fairpick`."""

from fairpick._cli.process import main

if __name__ == "__main__":
    main()
