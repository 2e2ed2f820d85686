namespace ParallelTestSdk.UnitTests.VSTest;

/// <summary>Names that are hard to select. Most extend one another, which shows a match that is too wide.</summary>
internal static class OddNames
{
    private const string InClasses = "ab  (),'!=~|語";
    private const string InMethods = "ab    ..\\()&|=!~%,;\"'*$[]<>\n\t\u001b語";

    public static List<string> OfClasses(Random random) => Related(random, InClasses);

    public static List<string> OfMethods(Random random) => Related(random, InMethods);

    private static List<string> Related(Random random, string characters)
    {
        List<string> names = ["a"];
        for (var count = 0; count < 3; count++)
        {
            var stem = names[random.Next(names.Count)];
            var added = new string(random.GetItems<char>(characters, random.Next(1, 4)));
            names.Add(random.Next(4) == 0 ? added + stem : stem + added);
        }

        return [.. names.Distinct()];
    }
}
