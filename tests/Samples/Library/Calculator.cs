namespace Library;

/// <summary>
/// Each test class of the Coverage sample reaches its own part, so a lost worker shows as lost lines.
/// </summary>
public static class Calculator
{
    public static int Add(int a, int b) => a + b;

    public static int Subtract(int a, int b) => a - b;

    public static int Sign(int value)
    {
        if (value < 0)
        {
            return -1;
        }

        return 1;
    }

    public static int NeverCalled() => 0;
}
