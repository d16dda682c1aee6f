"""What the beam search takes orders, open lines and idle slots to be worth.

The unit is the price of an average order line.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs.solvers.joint.reduced import Reduced

Floats = NDArray[np.floating]

MEMORY = 15
"""The most visits by which the start of an order can be dated back."""

_IDLE_DECAY = 0.82  # what each further idle visit gains, over the one before
_SHORT, _LONG = 3, 4  # the lines of the average order up to which, and from which, a policy holds


class Policy(NamedTuple):
    """The defaults suit short orders, and ``widening.tune`` fits them to the problem at hand."""

    scarcity: float = 2.1  # how much dearer a line is if few racks hold its SKU
    popularity: float = 0.164  # how much cheaper if many orders ask for it
    concavity: float = 0.829  # k open lines cost k ** concavity, as one rack may serve several
    holding: float = 0.396  # what an open order costs beyond its lines
    reward: float = 0.851  # the share of its lines' cost that admitting an order earns
    bonus: float = 0.221  # what a large order earns beyond that
    discount: float = 0.136  # what every order earns less
    single: float = 0.141  # what an order of one line earns if no other asks for its SKU
    idle: float = 0.0376  # what a slot gains by its first idle visit
    reserve: float = 0.299  # the gain that an order must offer for a fresh slot
    urge: float = 0.115  # by how much that falls with each idle visit
    caution: float = 0.519  # what it must offer on top if it stays open


FOR_LONG_ORDERS = Policy(
    scarcity=1.87,
    popularity=0.131,
    concavity=0.727,
    holding=0.335,
    reward=0.717,
    bonus=0.101,
    discount=0.186,
    single=0.278,
    idle=0.058,
    reserve=0.195,
    urge=0.135,
    caution=0.533,
)

SPREAD = Policy(
    scarcity=0.6,
    popularity=0.06,
    concavity=0.05,
    holding=0.25,
    reward=0.08,
    bonus=0.2,
    discount=0.15,
    single=0.08,
    idle=0.05,
    reserve=0.15,
    urge=0.04,
    caution=0.25,
)
"""The size of a change to each field that begins to matter."""


def default_policy(reduced: Reduced) -> Policy:
    """That for short orders, that for long ones, or in between a blend."""
    blend = np.interp(reduced.orders.sizes().mean(), (_SHORT, _LONG), (0, 1))
    return Policy(*((1 - blend) * np.array(Policy()) + blend * np.array(FOR_LONG_ORDERS)))


def line_prices(reduced: Reduced, policy: Policy) -> Floats:
    """Per SKU, the price of a line: higher if few racks hold it, lower if many orders want it."""
    scarcity = 1 + np.log(reduced.racks.size / reduced.racks_by_sku.sizes())
    prices = scarcity**policy.scarcity / _popularity(reduced) ** policy.popularity
    return prices / prices[reduced.orders.items].mean()


def order_prices(reduced: Reduced, policy: Policy, line: Floats) -> Floats:
    """An order is admitted at a rack that serves it, so one of its lines comes free."""
    orders = reduced.orders
    sizes = orders.sizes()
    mean = np.bincount(orders.owners(), line[orders.items]) / sizes
    paid = np.maximum(sizes - 1, 1)
    several = policy.reward * mean * paid**policy.concavity + policy.bonus * (1 - 1 / paid)
    first_sku = orders.items[orders.start[:-1]]
    rivals = (reduced.orders_by_sku.sizes() * _popularity(reduced))[first_sku]
    return np.where(sizes > 1, several - policy.discount, abs(policy.single) * mean / rivals)


def tapers(reduced: Reduced, policy: Policy) -> Floats:
    """By the number of open lines of an order, the share of their prices that they cost."""
    return np.maximum(np.arange(reduced.orders.sizes().max() + 1), 1) ** (policy.concavity - 1)


def idle_values(policy: Policy) -> Floats:
    """By age. An older slot can take more orders, but ever fewer more."""
    return np.cumsum([0.0] + [policy.idle * _IDLE_DECAY**age for age in range(MEMORY)])


def reserves(policy: Policy) -> Floats:
    """By the age of the oldest idle slot."""
    return policy.reserve - policy.urge * (np.arange(MEMORY + 1) - 1)


def _popularity(reduced: Reduced) -> Floats:
    """Per SKU, one more than the orders that want it along with another."""
    orders = reduced.orders
    return 1.0 + np.bincount(orders.items, (orders.sizes() > 1)[orders.owners()])
