Feature: Prices

  Scenario Outline: A price is shown
    Given the probe records "Prices.Row(<row>)"

    Examples:
      | row |
      | 1   |
      | 2   |
      | 3   |
      | 4   |
      | 5   |
      | 6   |
