using FakeItEasy;
using FluentAssertions;
using Xunit;

namespace Libraries;

public interface IClock
{
    int Hour();
}

public class Reply
{
    public int Total { get; }
}

public class Api
{
    public Reply Get() => new();
}

public class First : FluentMigrator.Migration
{
    public override void Up() => Execute.Sql("DROP TABLE a");

    public override void Down() { }
}

public class Faking
{
    [Fact]
    public void Holds() => Assert.Equal(0, A.Fake<IClock>().Hour());
}

public class Selecting
{
    [Fact]
    public void Holds() => typeof(Api).Methods().ReturnTypes().Properties().Should().NotBeWritable();
}

public class Plain
{
    [Fact]
    public void Holds() => Assert.Equal(2, 1 + 1);
}
