from oracle.notation.equivalence import equivalent as equivalent
from oracle.notation.errors import NotationError as NotationError
from oracle.notation.evaluation import evaluate as evaluate
from oracle.notation.printing import written as written
from oracle.notation.reading import read as read
