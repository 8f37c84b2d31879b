"""A million runs in one command, with its report, beside 11,000."""

from measure import tadef

SIZES = (11_000, 1_000_000)

if __name__ == "__main__":
    # Compiling would add to the time and memory of whichever came first.
    tadef("study", "defender_geometry", "--runs", 1, "--no-report")
    small, large = costs = [tadef("study", "defender_geometry", "--runs", n) for n in SIZES]
    for runs, cost in zip(SIZES, costs, strict=True):
        print(f"{runs:,} runs: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB")
    print(
        f"{SIZES[1] / SIZES[0]:.0f} times the runs take {large.seconds / small.seconds:.0f} times "
        f"as long, and {large.megabytes / small.megabytes:.2f} times the memory"
    )
