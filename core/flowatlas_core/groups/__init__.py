"""The growth of social groups: measuring a membership log, simulating the model, fitting it.

After Vranić, Smiljanić and Mitrović Dankulov 2022, J. Stat. Mech. 123402.
"""
