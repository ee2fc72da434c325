"""Problem families: each turns a statement into routes, properties and mistakes."""

from oracle.lazy import exports

__all__, __getattr__, __dir__ = exports(
    __name__,
    {
        "calculus": ["Calculus", "ImplicitFunction"],
        "control": ["OptimalControl"],
        "dynamics": ["DifferenceEquation", "DifferentialEquation", "Eigenproblem"],
        "expectations": [
            "CommitmentPolicy",
            "ConditionsAtPoint",
            "DynamicEconomy",
            "EconomySteadyState",
            "ImpulseResponse",
            "LinearisedEconomy",
            "LogLinearPolicy",
            "PolicySlope",
            "StandardDeviation",
            "SteadyLevel",
            "WrittenConditions",
        ],
        "general": ["Reference", "TwoRoutes"],
        "optimisation": ["ConstrainedOptimum", "GlobalOptima", "StationaryPoints"],
        "pricing": ["ContingentClaim", "Forward", "StaticReplication"],
        "programming": [
            "BackwardInduction",
            "Bellman",
            "EulerEquation",
            "FiniteHorizon",
            "GridIteration",
            "OptimalSteadyState",
        ],
        "stochastic": ["FiniteProbability", "ItoCalculus", "PathSimulator", "SampledPath"],
    },
)
