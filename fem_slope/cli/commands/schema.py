def command() -> None:
    """Print the JSON Schema of a case file."""
    from fem_slope.case.template import schema_text

    print(schema_text(), end="")
