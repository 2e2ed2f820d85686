Feature: Basket

  @chosen
  Scenario: It works (mostly), "they" say | 100% & more
    Given the probe records "Basket.One"

  Scenario: It still works
    Given the probe records "Basket.Two"
