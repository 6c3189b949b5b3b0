from cerna.cli.output import MAX_ROWS_DRAWN, print_table


def test_a_long_table_keeps_every_row_aligned_and_its_text_as_text(capsys):
    rows = [("[red]Escola", number) for number in range(MAX_ROWS_DRAWN)] + [("Pazo", None)]
    print_table("Projects", ("Project", ">Credits"), rows)
    lines = capsys.readouterr().out.splitlines()
    assert lines[:3] == ["Projects", "Project      Credits", "[red]Escola        0"]
    assert lines[MAX_ROWS_DRAWN + 2 :] == ["Pazo               –", ""]
