#include "decoders/report/html.hpp"

#include <fmt/format.h>

#include "libgauge/support/text.hpp"

namespace gauge::html {
namespace {

constexpr std::string_view kStyle = R"css(
:root{--ink:#1c2430;--soft:#5b6675;--rule:#d9dee5;--wash:#f5f7fa;
--critical:#b3261e;--warning:#9a5b00;--info:#2b62a8;--ok:#1e7040;--unreadable:#5b6675}
*{box-sizing:border-box}
body{margin:0 auto;max-width:66rem;padding:1.6rem 1.1rem 3rem;color:var(--ink);background:#fff;
font:15px/1.5 system-ui,"Segoe UI",Roboto,"DejaVu Sans",sans-serif;overflow-wrap:anywhere;
-webkit-print-color-adjust:exact;print-color-adjust:exact}
h1{font-size:1.55rem;line-height:1.2;margin:0 0 .2rem}
h2{font-size:1.1rem;margin:1.9rem 0 .6rem;padding-bottom:.25rem;border-bottom:1px solid var(--rule);break-after:avoid}
p{margin:.25rem 0}
code,.words{font:.86em/1.5 ui-monospace,Consolas,"DejaVu Sans Mono",monospace}
.soft{color:var(--soft)}.small{font-size:.87rem}
.critical{--tone:var(--critical)}.warning{--tone:var(--warning)}.info{--tone:var(--info)}
.ok{--tone:var(--ok)}.unreadable{--tone:var(--unreadable)}
.badge{display:inline-block;padding:0 .5em;border-radius:3px;background:var(--tone);color:#fff;
font-size:.76rem;font-weight:600;letter-spacing:.04em;text-transform:uppercase;white-space:nowrap}
.verdict{margin:1rem 0;padding:.8rem 1rem;border-left:5px solid var(--tone);background:var(--wash)}
.facts{display:grid;grid-template-columns:repeat(auto-fit,minmax(8.5rem,1fr));gap:.6rem 1rem;margin:0}
.facts dt{color:var(--soft);font-size:.82rem}.facts dd{margin:0;font-weight:600}
.finding{margin:.65rem 0;padding-left:.8rem;border-left:3px solid var(--tone);break-inside:avoid}
.charts{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(100%,21rem),1fr));gap:.8rem 1.6rem}
@media(min-width:46rem){.charts{grid-template-columns:1fr 1fr}}
figure{margin:0;break-inside:avoid}figcaption{font-weight:600;font-size:.92rem}
svg{display:block;width:100%;height:auto;font-size:12px}svg text{fill:var(--soft)}
svg .grid{stroke:var(--rule)}svg .band{fill:#2b62a81f}
svg .line{fill:none;stroke:var(--info);stroke-width:1.8;stroke-linejoin:round}
svg .limit{stroke:var(--critical);stroke-dasharray:5 4}
svg .limit-name{fill:var(--critical);font-size:11px;paint-order:stroke;stroke:#fff;stroke-width:3px}
svg .mark circle{fill:var(--tone)}svg .mark text{fill:#fff;font-weight:600;font-size:11px}
.scroll{overflow-x:auto}table{border-collapse:collapse;width:100%;font-size:.88rem;overflow-wrap:normal}
th,td{padding:.2rem .9rem .2rem 0;text-align:left;vertical-align:top;border-bottom:1px solid var(--rule)}
th{color:var(--soft);font-weight:600}tr{break-inside:avoid}
.number{text-align:right;font-variant-numeric:tabular-nums;white-space:nowrap}
.words{margin:.3rem 0;white-space:pre;overflow-x:auto}
@page{margin:15mm}
@media print{body{max-width:none;padding:0;font-size:10pt}.charts{grid-template-columns:1fr 1fr}
.scroll,.words{overflow:visible}.words{font-size:7.5pt}}
)css";

}  // namespace

std::string page(std::string_view title, std::string_view body) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
      "'unsafe-inline'\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<title>{}</title>\n<style>{}</style>\n</head>\n<body>\n{}<p class=\"soft small\">Made by "
      "gaugectl " GAUGECTL_VERSION ".</p>\n</body>\n</html>\n",
      markup_text(title), kStyle, body);
}

std::string badge(std::string_view name) {
  return fmt::format("<span class=\"badge {0}\">{0}</span>", name);
}

std::string table(const std::vector<std::string>& headings,
                  const std::vector<std::vector<std::string>>& rows) {
  const auto style = [&](std::size_t column) {
    return headings.at(column).ends_with('#') ? " class=\"number\"" : "";
  };
  std::string markup = "<div class=\"scroll\"><table>\n<thead><tr>";
  for (std::size_t i = 0; i < headings.size(); ++i) {
    markup += fmt::format("<th{}>{}</th>", style(i), headings[i].substr(0, headings[i].find('#')));
  }
  markup += "</tr></thead>\n<tbody>\n";
  for (const auto& row : rows) {
    markup += "<tr>";
    for (std::size_t i = 0; i < row.size(); ++i)
      markup += fmt::format("<td{}>{}</td>", style(i), row[i]);
    markup += "</tr>\n";
  }
  return markup + "</tbody></table></div>\n";
}

}  // namespace gauge::html
