namespace ParallelTestSdk.PackageTests;

public class VersionTests
{
    [SkippableTheory]
    [InlineData("v0.0.9", "0.1.0", "0.1.0.0")]
    [InlineData("v0.1.0-rc.1", "0.1.0", "0.1.0.0")]
    [InlineData("v0.2.3", "0.2.3", "0.1.0.0")]
    [InlineData("v1.2.0-rc.1", "1.2.0-rc.1", "1.0.0.0")]
    public void A_tag_gives_the_version_but_none_below_the_first_release(string tag, string package, string assembly)
    {
        var checkout = ScratchCheckout.Create();
        checkout.Git("tag", tag);

        Assert.Equal((package, assembly), Versions(checkout));
    }

    [SkippableFact]
    public void Without_a_tag_the_version_is_the_first_release() =>
        Assert.Equal(("0.1.0", "0.1.0.0"), Versions(ScratchCheckout.Create()));

    [SkippableFact]
    public void A_commit_after_a_tag_is_a_prerelease_of_the_next_patch()
    {
        var checkout = ScratchCheckout.Create();
        checkout.Git("tag", "v0.1.0");
        checkout.Commit();

        Assert.Equal(("0.1.1-alpha.0.1", "0.1.0.0"), Versions(checkout));
    }

    [SkippableFact]
    public void A_source_archive_ignores_the_tags_of_a_repository_around_it()
    {
        var outer = ScratchCheckout.Create();
        outer.Git("tag", "v7.0.0");

        Assert.Equal(("0.1.0", "0.1.0.0"), Versions(outer.UnpackArchiveInside()));
    }

    [SkippableFact]
    public void A_checkout_builds_without_git_on_the_path()
    {
        var checkout = ScratchCheckout.Create();
        checkout.Git("tag", "v0.2.3");

        // As a property, it hides git from the build's search and leaves the real PATH for starting processes.
        Assert.Equal(("0.1.0", "0.1.0.0"), Versions(checkout, "-p:PATH=nowhere"));
    }

    [SkippableFact]
    public void A_version_on_the_command_line_wins_over_a_tag()
    {
        var checkout = ScratchCheckout.Create();
        checkout.Git("tag", "v0.2.3");

        Assert.Equal(("0.0.0-bench", "0.1.0.0"), Versions(checkout, "-p:PackageVersion=0.0.0-bench"));
    }

    private static (string Package, string Assembly) Versions(ScratchCheckout checkout, params string[] arguments)
    {
        var properties = checkout.PropertiesAfter(
            "GetAssemblyVersion",
            ["PackageVersion", "AssemblyVersion"],
            arguments
        );
        return (properties["PackageVersion"], properties["AssemblyVersion"]);
    }
}
