import pickle

from yure.models.regional import shipped


def test_copies_of_a_regional_model_share_its_file():
    sent = pickle.dumps(shipped.model())
    copies = [pickle.loads(sent) for _ in range(10)]
    assert len(pickle.dumps(copies)) < 2 * len(sent)
