#if !XUNIT3
using Xunit.Abstractions;
#endif

namespace Outputs;

public class Context(ITestOutputHelper output)
{
    [Fact]
    public void Writes()
    {
        output.WriteLine("written by the test");
        Probe.Test(this);
    }
}
