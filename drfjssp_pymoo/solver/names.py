"""The names of the methods, importable without the methods."""

METHODS = ("auto", "ga", "m-last-ga", "m-last", "m-last-tabu", "cp-sat", "milp")
FRONT_METHODS = ("auto", "nsga2", "nsga3", "moead", "sms-emoa", "spea2")
