"""Small real servers that stand in for each system.

They are written from the vendors' documents and import nothing from the product, so
that a misreading in the product cannot also be what its tests expect.
"""
