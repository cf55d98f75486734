from yure.messages import translated


def test_an_attribute_with_a_clause_for_each_of_many_sources_is_shown_as_it_is():
    text = "; ".join(f"fault {number}" for number in range(500))
    assert translated(text, "ja") == text
