using static ParallelTestSdk.PackageTests.Impact.ImpactRuns;

namespace ParallelTestSdk.PackageTests.Impact;

/// <summary>Suites whose code is not reached, or not compiled, as that of a plain C# library is.</summary>
public class SuiteKindTests
{
    private static readonly Lazy<Checkout> RecordedSite = new(() => Checkout.Recorded("WebTests/WebTests.csproj"));

    [Fact]
    public void WebApplicationFactory_runs_the_classes_that_start_the_application_after_an_edit_of_an_endpoint() =>
        RecordedSite
            .Value.Copy()
            .Replace("Web/Program.cs", "3 EUR", "4 EUR")
            .Build()
            .Run(Skipping.InOneHost())
            .ShouldFailOnly("Web.PriceTests.Price")
            .ShouldSkipOnly("Web.PostcodeTests");

    /// <summary>The user's code does not name it, and scans nothing itself.</summary>
    [Fact]
    public void WebApplicationFactory_notices_a_new_controller()
    {
        const string controller = """
            using Microsoft.AspNetCore.Mvc;

            public class AdminController : ControllerBase
            {
                [HttpGet("/admin")]
                public string Get() => "Welcome";
            }
            """;
        var site = RecordedSite.Value.Copy().Write("Web/AdminController.cs", controller).Build();

        site.Run(Skipping.InOneHost())
            .ShouldFailOnly("Web.PageTests.NoAdminPage")
            .ShouldSay("the type AdminController is new")
            .ShouldSkipOnly("Web.PostcodeTests");
    }

    [Fact]
    public void WebApplicationFactory_notices_a_file_in_the_content_root() =>
        RecordedSite
            .Value.Copy()
            .Write("Web/greeting.txt", "Goodbye")
            .Build()
            .Run(Skipping.InOneHost())
            .ShouldFailOnly("Web.PageTests.Greeting")
            .ShouldSay("the file ../Web/greeting.txt changed");

    [Fact]
    public void FSharp_follows_a_closure_and_an_inline_function_and_skips_a_closure_that_only_moved()
    {
        Checkout
            .Recorded("OnFSharp/OnFSharp.fsproj")
            .Replace("OnFSharp/Rules.fs", "price + 1", "price + 2")
            .Replace("OnFSharp/Rules.fs", "price * 2", "price * 3")
            .Replace("OnFSharp/Rules.fs", "let shipping", "// A new line.\nlet shipping")
            .Build()
            .Run(Skipping.InOneHost())
            .ShouldFailOnly("Shop.Price rules.each price has a fee", "Shop.Tax rules.tax doubles a price")
            .ShouldRunOnly("Shop.Price rules", "Shop.Tax rules");
    }
}
