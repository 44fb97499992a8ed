"""What the nodes share: the base class, the executor and common subscriptions."""
