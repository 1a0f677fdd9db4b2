"""Studies: questions that take several plans to answer.

A *point* is one case to plan, and a *result* is a point with its run. A *sweep* plans a study's points and stores their
runs. Each study is a function from a sweep to an `Answer`. It is called once for each *view*: the market's, which
maximises the smelters' value added, and the country's, which maximises the national value.
"""
