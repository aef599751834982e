"""The paper's experiment (sections VI and VII), and measures that go beyond it.

A `Design` becomes trials (`experiment_plan`). Their days are solved over rising reserve (`reserve_sweep`),
shared among the ranks (`distribution`) and saved (`checkpoint`). The solved steps become tables (`result`)
and sentences (`findings`, `narrative`).
"""
