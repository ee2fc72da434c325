from oracle.api.answers import answer as answer, formula as formula
from oracle.api.checking import check as check, self_check as self_check
from oracle.api.kits import open_kit as open_kit
from oracle.api.lookup import cases as cases, strategy as strategy
from oracle.errors import OracleError as OracleError
from oracle.notation.equivalence import equivalent as equivalent
