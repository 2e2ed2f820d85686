using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace ParallelTestSdk.UnitTests;

/// <summary>Keeps the manual's index in step with the code, and its links alive.</summary>
public class ManualTests
{
    private const string PublicName = @"Parallel[A-Z]\w*|GroupBy";
    private const string Code = @"PTS\d{3}";

    private static readonly string Root = FindRoot();

    [Fact]
    public void The_index_names_exactly_the_public_properties()
    {
        var read = Find(BuildFiles(), $@"\$\(({PublicName})[.)]");
        var defined = Find(BuildFiles(), $"<({PublicName})[ >]");

        AssertSame(read.Union(defined), IndexNames("Properties"));
    }

    [Fact]
    public void The_index_names_exactly_the_public_items()
    {
        var read = Find(BuildFiles(), $@"@\(({PublicName})\b");

        AssertSame(read, IndexNames("Items"));
    }

    [Fact]
    public void The_index_names_exactly_the_codes()
    {
        var used = Find(BuildFiles().Concat(SourceFiles()), $@"\b({Code})\b");

        AssertSame(used, IndexNames("Codes"));
    }

    [Theory]
    [InlineData("Properties")]
    [InlineData("Items")]
    [InlineData("Codes")]
    public void The_index_links_each_name_to_a_page_that_has_it(string section)
    {
        var missing = new List<string>();
        foreach (var row in IndexRows(section))
        {
            var page = Links(row).Single().Split('#')[0];
            var text = File.ReadAllText(Path.Combine(Root, "docs", page));
            var absent = Names(row).Where(name => !Regex.IsMatch(text, $@"\b{name}\b"));
            missing.AddRange(absent.Select(name => $"{page} lacks {name}"));
        }

        Assert.Empty(missing);
    }

    [Fact]
    public void Each_relative_link_resolves()
    {
        var broken = new List<string>();
        foreach (var page in Pages())
        {
            var relative = Links(Prose(page)).Where(link => !Regex.IsMatch(link, "^[a-z]+:"));
            var dead = relative.Where(link => !Resolves(page, link));
            broken.AddRange(dead.Select(link => $"{Path.GetFileName(page)}: {link}"));
        }

        Assert.Empty(broken);
    }

    private static void AssertSame(IEnumerable<string> inCode, IEnumerable<string> inIndex)
    {
        var lacking = inCode.Except(inIndex).Select(name => $"the index lacks {name}");
        var stale = inIndex.Except(inCode).Select(name => $"the code lacks {name}");

        Assert.Empty(lacking.Concat(stale));
    }

    private static bool Resolves(string page, string link)
    {
        var parts = link.Split('#', 2);
        var target = parts[0] == "" ? page : Path.Combine(Path.GetDirectoryName(page)!, parts[0]);
        if (parts.Length == 1)
        {
            return Path.Exists(target);
        }

        return File.Exists(target) && Anchors(target).Contains(parts[1]);
    }

    /// <summary>
    /// As GitHub makes them from headings: in lower case, without punctuation, and with hyphens for spaces.
    /// </summary>
    private static IEnumerable<string> Anchors(string page) =>
        Captures(Prose(page), "(?m)^#+ (.+)")
            .Select(heading => heading.Trim().ToLowerInvariant())
            .Select(heading => Regex.Replace(heading, @"[^\w\- ]", ""))
            .Select(heading => heading.Replace(' ', '-'));

    /// <summary>A page without its code blocks, in which a comment looks like a heading.</summary>
    private static string Prose(string page) => Regex.Replace(File.ReadAllText(page), "(?ms)^```.*?^```", "");

    private static IEnumerable<string> Links(string text)
    {
        var withoutCode = Regex.Replace(text, "`[^`\n]*`", "");
        return Captures(withoutCode, @"\]\(([^)\s]+)\)");
    }

    private static IEnumerable<string> IndexRows(string section)
    {
        var index = File.ReadAllText(Path.Combine(Root, "docs", "index.md"));
        var text = index.Split("\n## ").Single(part => part.StartsWith(section, StringComparison.Ordinal));
        return Captures(text, @"(?m)^(\| `.*)");
    }

    private static List<string> IndexNames(string section) => [.. IndexRows(section).SelectMany(Names)];

    /// <summary>Those in a row's first cell.</summary>
    private static IEnumerable<string> Names(string row) => Captures(row.Split('|')[1], "`([^`]+)`");

    private static List<string> Find(IEnumerable<string> files, string pattern) =>
        [.. files.SelectMany(file => Captures(File.ReadAllText(file), pattern))];

    private static IEnumerable<string> Captures(string text, string pattern) =>
        Regex.Matches(text, pattern).Select(match => match.Groups[1].Value);

    private static string[] BuildFiles() => Directory.GetFiles(Path.Combine(Root, "build"));

    private static IEnumerable<string> SourceFiles()
    {
        var source = Path.Combine(Root, "src");
        foreach (var file in Directory.GetFiles(source, "*.cs", SearchOption.AllDirectories))
        {
            var folders = Path.GetRelativePath(source, file).Split(Path.DirectorySeparatorChar);
            if (!folders.Contains("bin") && !folders.Contains("obj"))
            {
                yield return file;
            }
        }
    }

    private static IEnumerable<string> Pages()
    {
        var inRoot = Directory.GetFiles(Root, "*.md");
        var inDocs = Directory.GetFiles(Path.Combine(Root, "docs"), "*.md");
        return inRoot.Concat(inDocs);
    }

    private static string FindRoot([CallerFilePath] string thisFile = "") =>
        Path.GetFullPath(Path.Combine(Path.GetDirectoryName(thisFile)!, "..", ".."));
}
