"""The formats other than lab tables, each with its reader and its writer.

`native_json` holds the whole model, `qc_json` the paper's instances, and `benchmarks` the text
formats of the literature. `strict_json` has what all our JSON files share.
"""
