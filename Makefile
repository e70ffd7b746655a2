.PHONY: demo sim test lint bench clean

# Passed through the environment, unexpanded, so that any file name stays one word.
override RECORDING := $(value RECORDING)
export RECORDING

demo:
	@scripts/with-ros python3 scripts/demo.py $${RECORDING:+"$$RECORDING"} $(OPTIONS)

sim:
	@WITH_ROS_EXTRAS=sim scripts/with-ros python3 scripts/sim.py $(OPTIONS)

test: lint
	@WITH_ROS_EXTRAS=test scripts/with-ros python3 -m pytest $(OPTIONS)

lint:
	@WITH_ROS_EXTRAS=test scripts/with-ros sh -c 'ruff check . && ruff format --check . && mypy'

bench:
	@WITH_ROS_EXTRAS=bench scripts/with-ros python3 bench/run.py $(OPTIONS)

clean:
	rm -rf .build
