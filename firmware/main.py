from footfall.app import run

run()
