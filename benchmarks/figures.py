"""The time from asking for a figure of a million-link network to having it."""

from benchmarks.harness import measure, print_machine, print_table
from benchmarks.service import running_service

LFR = {"nodes": 100_000, "average_degree": 20, "max_degree": 100, "max_size": 200}


def main() -> None:
    with running_service() as service:
        network = service.run("generate", params=LFR)["outputs"]["network"]
        partition = service.run("partition", network, {"trials": 2})
        ranking = service.run("centrality", network, {"partition": partition["id"]})

        def seconds(url: str) -> str:
            return f"{measure(service.download, url).seconds:.2f}"

        print_machine()
        # The first of all loads Matplotlib too.
        print_table(
            ["figure", "SVG, s", "PNG, s"],
            (
                (name, seconds(url), seconds(url.replace(".svg", ".png")))
                for name, url in (partition["figures"] | ranking["figures"]).items()
            ),
        )


if __name__ == "__main__":
    main()
