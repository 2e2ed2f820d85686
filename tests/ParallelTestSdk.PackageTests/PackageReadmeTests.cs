namespace ParallelTestSdk.PackageTests;

/// <summary>The remotes here are only written to git's configuration. Nothing connects to them.</summary>
public class PackageReadmeTests
{
    private const string Readme = """
        See [the `options`
        page](docs/options.md#workers), [below](#limits) and [a site](https://example.com/a).
        ![A report](./docs/report.png)
        `calls[0](x)` costs 5%3B; $(Property) @(Item) ü
        ```cs
        calls[1](y);
        ```
        """;

    private const string TextOnly = """
        See the `options`
        page, below and [a site](https://example.com/a).
        A report
        `calls[0](x)` costs 5%3B; $(Property) @(Item) ü
        ```cs
        calls[1](y);
        ```
        """;

    [SkippableTheory]
    [InlineData("git@github.com:owner/name.git")]
    [InlineData("https://user:secret@github.com/owner/name.git")]
    public void Links_point_at_the_packed_commit_on_GitHub(string remote)
    {
        var checkout = CheckoutOf(remote);
        var commit = checkout.Git("rev-parse", "HEAD");

        var (readme, repositoryUrl) = Prepare(checkout);

        var links = $"https://github.com/owner/name/blob/{commit}";
        var images = $"https://raw.githubusercontent.com/owner/name/{commit}";
        Assert.Equal(ReadmeWith(links, images), readme);
        Assert.Equal("https://github.com/owner/name", repositoryUrl);
    }

    [SkippableFact]
    public void Links_point_at_the_packed_commit_on_GitLab()
    {
        const string Project = "https://gitlab.com/group/subgroup/name";
        var checkout = CheckoutOf("ssh://git@altssh.gitlab.com:443/group/subgroup/name.git");
        var commit = checkout.Git("rev-parse", "HEAD");

        var (readme, repositoryUrl) = Prepare(checkout);

        Assert.Equal(ReadmeWith($"{Project}/-/blob/{commit}", $"{Project}/-/raw/{commit}"), readme);
        Assert.Equal(Project, repositoryUrl);
    }

    [SkippableTheory]
    [InlineData("../elsewhere", "")]
    [InlineData("git@alias:owner/name.git", "")]
    [InlineData("https://user:secret@git.example.com/name.git?token=secret", "https://git.example.com/name.git")]
    public void Without_a_known_host_links_and_images_become_text(string remote, string repositoryUrl) =>
        Assert.Equal((TextOnly, repositoryUrl), Prepare(CheckoutOf(remote)));

    [SkippableFact]
    public void A_source_archive_ignores_the_remote_of_a_repository_around_it()
    {
        var archive = CheckoutOf("https://github.com/someone/else").UnpackArchiveInside();

        Assert.Equal((TextOnly, ""), Prepare(archive));
    }

    [SkippableFact]
    public void A_relative_link_that_cannot_be_rewritten_fails_the_pack()
    {
        var checkout = ScratchCheckout.Create();
        File.WriteAllText(Path.Combine(checkout.Folder, "README.md"), "<img src=\"a.png\">\n\n[manual]: docs/b.md\n");

        var result = checkout.MSBuild("-t:PreparePackageReadme");

        Assert.Equal(1, result.ExitCode);
        Assert.Contains("The README's link to 'a.png' would be dead", result.Output);
        Assert.Contains("The README's link to 'docs/b.md' would be dead", result.Output);
    }

    private static ScratchCheckout CheckoutOf(string remote)
    {
        var checkout = ScratchCheckout.Create();
        checkout.Git("remote", "add", "origin", remote);
        return checkout;
    }

    private static string ReadmeWith(string links, string images) =>
        Readme
            .Replace("(docs/options.md", $"({links}/docs/options.md")
            .Replace("(#limits", $"({links}/README.md#limits")
            .Replace("(./docs/report.png", $"({images}/docs/report.png");

    private static (string Readme, string RepositoryUrl) Prepare(ScratchCheckout checkout)
    {
        File.WriteAllText(Path.Combine(checkout.Folder, "README.md"), Readme);
        var properties = checkout.PropertiesAfter("PreparePackageReadme", ["PackageReadme", "RepositoryUrl"]);
        return (File.ReadAllText(properties["PackageReadme"]), properties["RepositoryUrl"]);
    }
}
