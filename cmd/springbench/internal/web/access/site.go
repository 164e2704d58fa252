package access

import (
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/springbench/springbench/standards/message"
)

// ErrForeign refuses a request that another site may have made in a user's browser.
var ErrForeign = message.Errorf("access.foreign", "the request does not come from the station's own page")

func hostName(hostPort string) string {
	return strings.TrimSuffix(strings.ToLower((&url.URL{Host: hostPort}).Hostname()), ".")
}

// CheckSite refuses any request that another site starts, and any whose Host is not the station's, as happens when a
// DNS name is rebound. The station's hosts are localhost, the address that the request arrived at, and the given names.
func CheckSite(r *http.Request, names []string) error {
	host := hostName(r.Host)
	own := host == "localhost" || slices.ContainsFunc(names, func(name string) bool { return hostName(name) == host })
	if address, err := netip.ParseAddr(host); err == nil {
		local, _ := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
		own = own || address.IsLoopback() ||
			local != nil && local.AddrPort().Addr().Unmap().WithZone("") == address.Unmap().WithZone("")
	}
	if !own {
		return message.Errorf("access.unknown_host",
			"{cause}: if {host:q} is a name of this station, start it with --allow-host",
			ErrForeign, fmt.Sprintf("%.100s", host))
	}
	// A link on another site may open the page, which by itself does nothing.
	link := r.Method == http.MethodGet && r.URL.Path == "/" && r.Header.Get("Sec-Fetch-Mode") == "navigate"
	if site := r.Header.Get("Sec-Fetch-Site"); site != "" && site != "same-origin" && site != "none" && !link {
		return ErrForeign
	}
	if origin := r.Header.Get("Origin"); origin != "" {
		if from, err := url.Parse(origin); err != nil || !strings.EqualFold(from.Host, r.Host) {
			return ErrForeign
		}
	}
	return nil
}
