import argparse
import inspect
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.calibration.experiments import EXPERIMENTS, arms
from benchmarks.calibration.measure import measure
from outcry.markets.market_file import load_market
from outcry.markets.starter import write_starter
from outcry.simulation.run import Setup

UNTUNED_SEED = 1001  # the traders' constants were chosen on seeds under 200


def main():
    by_name = {each.__name__: each for each in EXPERIMENTS}
    parser = argparse.ArgumentParser(
        prog="make calibrate ARGS=", description="Experiment in `init`'s market."
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(by_name)}; default: all")
    parser.add_argument("--seed", type=int, default=UNTUNED_SEED, help="the first")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--minutes", type=int, default=10)
    flags = parser.parse_args()
    if unknown := set(flags.names) - set(by_name):
        parser.error(f"no such experiment: {', '.join(unknown)}")
    chosen = {by_name[name]: inspect.signature(by_name[name]).parameters for name in flags.names or by_name}

    with tempfile.TemporaryDirectory() as directory:
        loaded = load_market(write_starter(Path(directory)).market_path)
    setups = arms(Setup(loaded.market, loaded.quotes, {}, 60 * flags.minutes))
    seeds, misses = range(flags.seed, flags.seed + flags.seeds), 0
    print(
        f"Seeds {seeds[0]} to {seeds[-1]}, {flags.minutes} minutes each, in the normal scenario", flush=True
    )
    with ProcessPoolExecutor() as pool:
        wanted = dict.fromkeys(arm for needs in chosen.values() for arm in needs)
        runs = {arm: [pool.submit(measure, setups[arm], seed) for seed in seeds] for arm in wanted}
        for experiment, needs in chosen.items():
            for found in experiment(*([run.result() for run in runs[arm]] for arm in needs)):
                verdict = {True: "holds", False: "MISSED", None: ""}[found.holds]
                print(f"{found.what:42} {found.measured:50} {found.wanted:12} {verdict}".rstrip(), flush=True)
                misses += found.holds is False
    return misses > 0


if __name__ == "__main__":
    sys.exit(main())
