using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Discovery;

/// <summary>The file behind ParallelInclude or ParallelExclude: names of tests or classes, one a line.</summary>
internal sealed class NameList
{
    private readonly List<Line> lines = [];
    private readonly string path;

    private NameList(string path) => this.path = path;

    public static NameList Read(string property, string path)
    {
        try
        {
            return Parse(TextFile.Read(path), path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new UserErrorException(
                UserErrorException.BadFile,
                $"{property} is '{path}', which cannot be read. "
                    + $"It accepts a file of test or class names. {error.Message}"
            );
        }
    }

    public static NameList Parse(string text, string path)
    {
        var list = new NameList(path);
        foreach (var (number, line) in TextFile.Lines(text))
        {
            if (line[0] != '#')
            {
                list.AddLine(number, line);
            }
        }

        return list;
    }

    /// <param name="filtered">The inventory is only what a filter selects, so its nearest name means little.</param>
    /// <param name="excludes">
    /// The list then gains no names from <see cref="TestEntry.PrintedName"/>: leaving out a namesake, here or in
    /// another project that reads the list, could hide its failure.
    /// </param>
    public ListMatch Match(Inventory inventory, bool filtered = false, bool excludes = false)
    {
        var byFullName = inventory
            .Tests.SelectMany(test => FullNames(inventory.Assembly, test), (test, name) => (Name: name, Test: test))
            .ToLookup(named => named.Name, named => named.Test);
        var byShortName = inventory.Tests.ToLookup(test => excludes ? test.Name : test.PrintedName);
        var tests = new HashSet<TestEntry>();
        var unmatched = new List<string>();
        var ambiguous = new List<string>();
        foreach (var line in lines.DistinctBy(line => line.Text))
        {
            var named = line.FindIn(byShortName);
            if (TestNames.DescribeShared(line.Name, named) is { } shared)
            {
                ambiguous.Add($"{Place(line)}: {shared}, and stands for each; write a full name to list one");
            }

            named.AddRange(line.FindIn(byFullName));
            tests.UnionWith(named);
            if (named.Count == 0)
            {
                var wantsHint = !filtered && unmatched.Count < Words.MaxWarningsOfAKind;
                var nearest = wantsHint ? NearestName.Find(line.Name, Suggestions(inventory)) : null;
                var scope = filtered ? "that the filter selects" : "here";
                unmatched.Add(
                    $"{Place(line)}: '{Words.Safe(line.Name)}' names no test {scope}{NearestName.Hint(nearest)}"
                );
            }
        }

        return new ListMatch(tests, Words.FirstWarnings(unmatched), Words.FirstWarnings(ambiguous));
    }

    private static string[] FullNames(string assembly, TestEntry test) =>
        [test.Class, test.Method, test.Name, $"{assembly}/{test.Class}", $"{test.Class}.{test.Name}"];

    private static IEnumerable<string> Suggestions(Inventory inventory) =>
        inventory.Tests.SelectMany(test => new[] { test.Class, test.Method, test.FullName });

    private string Place(Line line) => $"{path}({line.Number})";

    private void AddLine(int number, string line)
    {
        if (TextFile.IsGarbled(line))
        {
            throw BadLine(number, "is not UTF-8 or UTF-16 text; save the file as UTF-8");
        }

        if (TextFile.IsConflictMarker(line))
        {
            throw BadLine(number, "is a merge conflict marker");
        }

        var commentStart = line.IndexOf('#');
        var hasComment = commentStart > 0 && char.IsWhiteSpace(line[commentStart - 1]);
        lines.Add(new Line(number, line, hasComment ? line[..commentStart].TrimEnd() : line));
    }

    private UserErrorException BadLine(int number, string problem) =>
        new(UserErrorException.BadFile, $"{path}({number}): this line {problem}.");

    /// <param name="Name">The text without its comment.</param>
    private sealed record Line(int Number, string Text, string Name)
    {
        /// <summary>A test's argument may hold " #" too, so a line counts with and without its comment.</summary>
        public List<TestEntry> FindIn(ILookup<string, TestEntry> tests) =>
            [.. Spellings.SelectMany(name => tests[name]).Distinct()];

        private string[] Spellings => [Text, Name, TestNames.WithPlainSpaces(Text), TestNames.WithPlainSpaces(Name)];
    }
}
