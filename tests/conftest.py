import gc


def pytest_collection_finish(session):
    """Models make many objects, and each full collection would walk every imported library again."""
    gc.freeze()
    gc.set_threshold(50_000)
