"""The least-squares adjustment: equations, datum, iteration, tests and reliability."""
