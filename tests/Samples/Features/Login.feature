Feature: Login

  @chosen
  Scenario: It works (mostly), "they" say | 100% & more
    Given the probe records "Login.One"

  Scenario: It still works
    Given the probe records "Login.Two"
