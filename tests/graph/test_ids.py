from coclang.graph import ids


def test_a_hidden_name_gives_back_its_parts():
    call = ids.hidden_name(ids.member_name("insurers", "k"), "capm", 2)
    argument = ids.member_name(call, "beta")
    assert argument == "insurers.k/capm#2.beta"
    assert (ids.word_of(call), ids.word_of(argument), ids.member_path(argument)) == ("capm", "beta", "beta")
    assert (ids.parent_of(argument), ids.host_of(call)) == (call, "insurers.k")
    assert (ids.owner_of(argument), ids.top_of(argument)) == ("insurers.k", "insurers")


def test_a_name_lies_in_a_group_only_by_whole_words():
    assert ids.rebased("lcm.k/capm", "lcm", "high") == "high.k/capm"
    assert ids.rebased("lcm2.k", "lcm", "high") == "lcm2.k"
    assert [ids.path_in(name, "lcm") for name in ("lcm", "lcm.a.b", "lcm2.k")] == ["", "a.b", "lcm2.k"]


def test_a_stand_in_knows_its_target():
    name = ids.stand_in_name("high", 120, "lcm.profit")
    assert ids.target_of(name) == "lcm.profit"
    assert ids.target_of(ids.with_targets_renamed(name, str.upper)) == "LCM.PROFIT"
    assert ids.target_of(ids.hidden_name(name, "capm")) is None
