"""Each lesson's own figures and explorers. A notebook imports its module as `show`."""
