"""The paper's experiment (sections VI and VII), and measures that go beyond it.

A `Design` becomes trials (`programme`), their days are solved over the ranks (`sweep`) and kept
(`checkpoint`), and the solved steps become tables (`result`) and sentences (`findings`, `remarks`).
"""
