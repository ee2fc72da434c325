from oracle.families.calculus.implicit import ImplicitFunction as ImplicitFunction
from oracle.families.calculus.operations import Calculus as Calculus
from oracle.families.control.optimal_control import OptimalControl as OptimalControl
from oracle.families.dsge.commitment import CommitmentPolicy as CommitmentPolicy
from oracle.families.dsge.economy import DynamicEconomy as DynamicEconomy
from oracle.families.dsge.rational_expectations import RationalExpectations as RationalExpectations
from oracle.families.dsge.readings import (
    ImpulseResponse as ImpulseResponse,
    PolicySlope as PolicySlope,
    StandardDeviation as StandardDeviation,
)
from oracle.families.dynamics.eigenproblem import Eigenproblem as Eigenproblem
from oracle.families.dynamics.equations import (
    DifferenceEquation as DifferenceEquation,
    DifferentialEquation as DifferentialEquation,
)
from oracle.families.equilibrium.equilibrium import Equilibrium as Equilibrium
from oracle.families.general import Reference as Reference, TwoRoutes as TwoRoutes
from oracle.families.optimisation.definiteness import Definiteness as Definiteness
from oracle.families.optimisation.global_optima import GlobalOptima as GlobalOptima
from oracle.families.optimisation.likelihood import MaximumLikelihood as MaximumLikelihood
from oracle.families.optimisation.optimum import ConstrainedOptimum as ConstrainedOptimum
from oracle.families.optimisation.stationary import StationaryPoints as StationaryPoints
from oracle.families.pricing.claim import ContingentClaim as ContingentClaim
from oracle.families.pricing.forward import Forward as Forward
from oracle.families.pricing.replication import StaticReplication as StaticReplication
from oracle.families.programming.bellman import Bellman as Bellman
from oracle.families.programming.shocks import (
    AR1 as AR1,
    IID as IID,
    Asset as Asset,
    MarkovChain as MarkovChain,
)
from oracle.families.released import (
    BackwardInduction as BackwardInduction,
    ConditionsAtPoint as ConditionsAtPoint,
    EconomySteadyState as EconomySteadyState,
    EulerEquation as EulerEquation,
    FiniteHorizon as FiniteHorizon,
    GridIteration as GridIteration,
    LinearisedEconomy as LinearisedEconomy,
    LogLinearPolicy as LogLinearPolicy,
    OptimalSteadyState as OptimalSteadyState,
    SteadyLevel as SteadyLevel,
    WrittenConditions as WrittenConditions,
)
from oracle.families.stochastic.discrete import (
    FiniteProbability as FiniteProbability,
    SampledPath as SampledPath,
)
from oracle.families.stochastic.ito_calculus import ItoCalculus as ItoCalculus
from oracle.families.stochastic.simulators import PathSimulator as PathSimulator
from oracle.solvers.equilibrium.model import Agent as Agent
