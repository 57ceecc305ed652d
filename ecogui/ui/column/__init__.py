"""The left column, which serves every tab: model, preset, equations and values."""
