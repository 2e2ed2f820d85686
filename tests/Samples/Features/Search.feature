Feature: Search

  @chosen
  Scenario: It works (mostly), "they" say | 100% & more
    Given the probe records "Search.One"

  Scenario: It still works
    Given the probe records "Search.Two"
