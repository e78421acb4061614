from torus_swarm.cli import main

main(prog_name="torus-swarm")
