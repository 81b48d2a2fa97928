"""What only programs written against earlier releases need. Nothing else may use it.

`paths` keeps old module paths and names alive, and says where each of them is today.
"""
