"""Tables, migrations and the append path."""
