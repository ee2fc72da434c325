"""Forward prices of shares that pay cash dividends."""

from oracle.case import Size, array, nonnegative
from oracle.families.pricing import Forward, r
from oracle_cases.bootcamp.derivatives.forwards import S0, T, forward
from oracle_cases.sources import BOOTCAMP

payments = Size("n", draw=(1, 5), minimum=0)
dividend_times = array(
    "dividend_times",
    [0.17, 0.42, 0.67],
    draw=(0.05 * T, 1.25 * T),
    shape=(payments,),
    entries="nonnegative",
    about="the years from today to each dividend",
)
dividends = array(
    "dividends",
    [0.61, 0.64, 0.72],
    draw=(0.002 * S0, 0.03 * S0),
    shape=(payments,),
    entries="nonnegative",
    about="the cash paid at each of those times",
)

discrete_dividends = Forward(
    "bootcamp.forward-discrete-dividends",
    title="A forward on a share with cash dividends",
    source=BOOTCAMP[8].at("§8.2, (8.2)"),
    statement="""
        A share costs $S_0$, and pays the cash `dividends` at `dividend_times`. The continuously
        compounded interest rate is $r$. Find today's value of the dividends paid up to and
        including the delivery date $T$, and the forward price for that date.
    """,
    parameters=[S0, r, T, dividend_times, dividends],
    spot=S0,
    rate=r,
    delivery=T,
    dividend_times=dividend_times,
    dividends=dividends,
    outputs={"pv_dividends": "today's value of the dividends", forward: "the forward price"},
    also_at=[{T: 0.5}],
)

dividend = nonnegative("dividend", 1.25, draw=(0.002 * S0, 0.03 * S0), about="each cash dividend")

example_8_2 = Forward(
    "bootcamp.example-8.2",
    title="A forward on a share with quarterly dividends",
    source=BOOTCAMP[8].at("Example 8.2"),
    statement="""
        A share costs $S_0$, and pays the same cash `dividend` at each of `dividend_times`; one that
        falls on the delivery date $T$ is paid just before delivery, and later ones go to the buyer.
        The continuously compounded interest rate is $r$. Find the forward price, what the dividends
        paid by then have grown to at delivery, and what is then owed on a loan that bought the
        share.
    """,
    parameters=[
        S0.at(100),
        r.at(0.1),
        T.at(1),
        dividend,
        dividend_times.at([0.25, 0.5, 0.75, 1.0]),
    ],
    spot=S0,
    rate=r,
    delivery=T,
    dividend_times=dividend_times,
    dividends=dividend,
    outputs={
        forward: "the forward price",
        "fv_dividends": "the dividends with their interest, at delivery",
        "loan_repayment": "the amount owed at delivery, before the dividends are set against it",
    },
    printed={forward: "105.32"},
)
