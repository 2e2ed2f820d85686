using System.Net;
using Microsoft.AspNetCore.Mvc.Testing;
using Xunit;

namespace Web;

public class PriceTests(WebApplicationFactory<Program> site) : IClassFixture<WebApplicationFactory<Program>>
{
    [Fact]
    public async Task Price()
    {
        Probe.Test(this);
        Assert.Equal("3 EUR", await site.CreateClient().GetStringAsync("/price"));
    }
}

public class PageTests(WebApplicationFactory<Program> site) : IClassFixture<WebApplicationFactory<Program>>
{
    [Fact]
    public async Task Greeting()
    {
        Probe.Test(this);
        Assert.Equal("Hello", await site.CreateClient().GetStringAsync("/greeting"));
    }

    [Fact]
    public async Task NoAdminPage()
    {
        Probe.Test(this);
        using var response = await site.CreateClient().GetAsync("/admin");
        Assert.Equal(HttpStatusCode.NotFound, response.StatusCode);
    }
}

/// <summary>Does not start the application.</summary>
public class PostcodeTests
{
    [Fact]
    public void Valid()
    {
        Probe.Test(this);
        Assert.True(Postcodes.IsValid("10115"));
    }
}
