"""`python -m fairpick`."""

from fairpick._cli.main import main

if __name__ == "__main__":
    main()
