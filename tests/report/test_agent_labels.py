"""An agent's label stands beside its id."""


def test_the_summary_the_reason_and_the_warning_have_the_label(cli, write):
    pairs = write("agent,candidate,amount\nu,a,5\nu,b,6\nv,a,1\nw,b,9\n", "pairs.csv")
    agents = write("id,street\nu,Elm\nv,Fir\nw,Oak\n", "agents.csv")
    asked = "solve", pairs, "--amount", "amount", "--agents", agents, "--agent-label", "street"
    asked += "-v", "-k", 1, "--exempt", "w", "--compare", write("b\n", "ours.txt")
    out, explanation = " ".join(cli(*asked).out.split()), cli(*asked, "--json").json["explanation"]
    for start in ("Worst off", "Greatest gain"):
        assert f'{start}: "u" (Elm)' in out
    assert '"w" (Oak)' in out
    assert '"u" (Elm)' in explanation["why"] and '"u" (Elm)' in explanation["warnings"][0]["text"]
    assert explanation["worst_off"][0]["agent"] == "u"
