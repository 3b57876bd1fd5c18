"""Rounds of measurements, and the tables that show them."""

from statistics import median

from . import load


def table(title, heads, rows):
    print(f"\n## {title}\n\n| {' | '.join(heads)} |\n|---|{'--:|' * (len(heads) - 1)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def alternate(lab, servers, measure, rounds=None):
    """Each round visits every server, so a slow spell of the machine hits them all alike."""
    results = {server.name: [] for server in servers}
    for number in range(rounds or lab.options.rounds):
        for server in servers if number % 2 == 0 else reversed(servers):
            results[server.name].append(measure(server))
    return results


def middle(rounds):
    return load.Round(*map(median, zip(*rounds)))


def spread(rounds):
    rates = [each.per_second for each in rounds]
    return f"{median(rates):,.0f} ({min(rates):,.0f} to {max(rates):,.0f})"


def ratio(figures, others):
    """The median of each round's own ratio, which the machine's slow spells move least."""
    return f"{median(one / other for one, other in zip(figures, others)):.2f}×"
