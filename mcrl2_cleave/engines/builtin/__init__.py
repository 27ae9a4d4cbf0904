"""The engine that needs no mCRL2: it evaluates data expressions and explores processes itself.

`values`, `library`, `equations`, `source` and `evaluator` evaluate terms; `solver` and `bounds`
enumerate sums and quantifiers; `plan`, `cells` and `search` explore.
"""
