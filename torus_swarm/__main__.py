from torus_swarm.deploy.cli import main

main(prog_name="torus-swarm")
