"""The paper's engine: six compartments, with hypnozoites replaced by their distribution."""
