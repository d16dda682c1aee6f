# The defaults of FloorSettings. A floor of your own is one more file like rawsim.yaml.
{}
